"""Zhang, Zhao, Razavi and Ma, Phys. Rev. A 95, 012333 (2017)."""
