# RAY_ADDRESS if it is set; else small jobs inline, and large ones on embedded Ray.
mode: auto
