#!/usr/bin/env bash
#SBATCH --job-name=aixilab
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=1
#SBATCH --cpus-per-task=16
#SBATCH --time=02:00:00
#SBATCH --requeue
#
# Starts Ray in the allocation and runs one command on it. With aixilab's environment active:
#   sbatch jobs/clusters/slurm.sbatch sweep figure2 size=paper
# The store and the checkpoints stay in the folder of submission, so a job that is cut off goes
# on when it is submitted again. Slurm ends Ray's processes with the job.
set -euo pipefail

mapfile -t nodes < <(scontrol show hostnames "$SLURM_JOB_NODELIST")
head_ip=$(getent ahostsv4 "${nodes[0]}" | awk 'NR == 1 {print $1}')
address=$head_ip:$((20000 + SLURM_JOB_ID % 10000))

export RAY_USAGE_STATS_ENABLED=0 RAY_AUTH_MODE=token
RAY_AUTH_TOKEN=$(python -c 'import secrets; print(secrets.token_hex(32))')
export RAY_AUTH_TOKEN

start_ray() {
    local node=$1
    shift
    srun --nodes=1 --ntasks=1 --nodelist="$node" --cpus-per-task="$SLURM_CPUS_PER_TASK" \
        --output="ray-$SLURM_JOB_ID-$node.log" ray start --block --num-cpus="$SLURM_CPUS_PER_TASK" "$@" &
}

start_ray "${nodes[0]}" --head --node-ip-address="$head_ip" --port="${address##*:}" --include-dashboard=false
for _ in $(seq 60); do
    ray status --address="$address" >/dev/null 2>&1 && break
    sleep 2
done
# The command uses each node from when it joins.
for node in "${nodes[@]:1}"; do
    start_ray "$node" --address="$address"
done

python -m aixilab "$@" cluster=remote cluster.address="$address"
