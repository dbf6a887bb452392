"""Refrigerants and their properties. The only package that knows CoolProp."""
