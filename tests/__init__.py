import os

# As the command does, and before numpy loads. More threads add in another order, which changes a result's last digits,
# and tests compare the command's results with those of this process.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
