# shellcheck shell=bash disable=SC2034
# Everything that differs from cluster to cluster. Every script in this folder reads this file,
# or the copy of it that $AFLUX_SITE names.

# The modules that aflux was built with, and a Python with NumPy, h5py and matplotlib.
# module load openmpi petsc hdf5-parallel python

# Options for every job that jobs/submit queues, such as (--account=ab123 --partition=compute).
sbatch_options=()

# What starts the ranks inside a job; "-n RANKS" is added. `srun --mpi=list` shows the choices.
launcher="srun --mpi=pmix --kill-on-bad-exit"

# Seconds before the job's time limit by which a run must have written its checkpoint and ended.
margin=15

# A run that needs more jobs than this is not requeued again.
most_jobs=100

# Nor is one that has lost a node or a rank more often than this.
most_losses=3

# The program, if it is not the one that was built or installed with these scripts.
# export AFLUX=/path/to/aflux
