"""ASHRAE Standard 34's blends that CoolProp has no name for, or lists and cannot model.

The compositions agree with NIST's list for REFPROP, and R514A's with its maker's molar mass.
"""

from fluorox.fluids.refrigerants.compositions import Composition, parse_composition

_BY_MASS = {
    "R401A": "R22/R152a/R124 53/13/34",
    "R401B": "R22/R152a/R124 61/11/28",
    "R401C": "R22/R152a/R124 33/15/52",
    "R402A": "R125/R290/R22 60/2/38",
    "R402B": "R125/R290/R22 38/2/60",
    "R403A": "R290/R22/R218 5/75/20",
    "R403B": "R290/R22/R218 5/56/39",
    "R405A": "R22/R152a/R142b/RC318 45/7/5.5/42.5",
    "R406A": "R22/R600a/R142b 55/4/41",
    "R408A": "R125/R143a/R22 7/46/47",
    "R409A": "R22/R124/R142b 60/25/15",
    "R409B": "R22/R124/R142b 65/25/10",
    "R412A": "R22/R218/R142b 70/5/25",
    "R413A": "R218/R134a/R600a 9/88/3",
    "R414A": "R22/R124/R600a/R142b 51/28.5/4/16.5",
    "R414B": "R22/R124/R600a/R142b 50/39/1.5/9.5",
    "R416A": "R134a/R124/R600 59/39.5/1.5",
    "R424A": "R125/R134a/R600a/R600/R601a 50.5/47/0.9/1/0.6",
    "R426A": "R125/R134a/R600/R601a 5.1/93/1.3/0.6",
    "R429A": "DimethylEther/R152a/R600a 60/10/30",
    "R435A": "DimethylEther/R152a 80/20",
    "R437A": "R125/R134a/R600/R601 19.5/78.5/1.4/0.6",
    "R438A": "R32/R125/R134a/R600/R601a 8.5/45/44.2/1.7/0.6",
    "R446A": "R32/R1234ze(E)/R600 68/29/3",
    "R453A": "R32/R125/R134a/R227ea/R600/R601a 20/20/53.8/5/0.6/0.6",
    "R458A": "R32/R125/R134a/R227ea/R236fa 20.5/4/61.4/13.5/0.6",
    "R461A": "R125/R143a/R134a/R227ea/R600a 55/5/32/5/3",
    "R513B": "R1234yf/R134a 58.5/41.5",
    "R514A": "R1336mzz(Z)/R1130(E) 74.7/25.3",
    "R515A": "R1234ze(E)/R227ea 88/12",
    "R515B": "R1234ze(E)/R227ea 91.1/8.9",
    "R516A": "R1234yf/R134a/R152a 77.5/8.5/14",
}
BLENDS: dict[str, Composition] = {
    name: parse_composition(f"{shares} by mass") for name, shares in _BY_MASS.items()
}
