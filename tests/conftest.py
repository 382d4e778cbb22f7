import os

# The test models are tiny: more threads only wait for each other.
os.environ.setdefault("OMP_NUM_THREADS", "1")
