"""Change the network's weights by example. Only this package needs PyTorch."""
