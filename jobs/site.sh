# shellcheck shell=bash
# Site settings: the one file to edit for a cluster. Every job script reads it as the job starts.
# Give the account and partition to sbatch, or export SBATCH_ACCOUNT and SBATCH_PARTITION.

# The modules that gustbid was built with, for example:
# module load openmpi hdf5 gsl glpk libyaml jansson

# What starts the ranks; "-n RANKS" is added. MPICH and its relatives need `srun --mpi=pmi2`.
# Use mpirun where `srun --mpi=list` does not show what the MPI library needs.
: "${GUSTBID_LAUNCHER:=srun --mpi=pmix}"

# The program. If empty: that of this checkout or installation, or else the one on PATH.
: "${GUSTBID:=}"

# A job that has been requeued this often gives up. Its checkpoint stays.
: "${GUSTBID_MAX_REQUEUES:=50}"
