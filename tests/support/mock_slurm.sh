#!/bin/sh
# sbatch, squeue or scancel, by the name that it is called by; mock_slurm.py says what it does.
set -eu
home=$(dirname "$0")

# The job's folder under $home/jobs has its name, and its state once it is no longer pending.
run_job() {
    while [ -e "$home/reason" ] && [ ! -e "$job/state" ]; do sleep 0.05; done
    ln -s RUNNING "$job/state" 2>/dev/null && state=COMPLETED || exit 0
    (cd "$folder" && sh "$job/script" "$@" 2>>worker.log) || state=FAILED
    ln -sfn "$state" "$job/state"
}

for word; do
    case $word in
    --job-name=* | --name=*) name=${word#*=} ;;
    --chdir=*) folder=${word#*=} ;;
    esac
done

case $(basename "$0") in
sbatch)
    echo "$name" >>"$home/attempts"
    if refusal=$(cat "$home/refusal" 2>/dev/null) &&
        echo "$name" | grep -qF "$(cat "$home/victim")"; then
        echo "$refusal" >&2
        exit 1
    fi
    job=$home/jobs/$$
    mkdir "$job"
    cat >"$job/script"
    echo "$name" >"$job/name"
    shift $(($# - 3))
    run_job "$@" </dev/null >/dev/null 2>&1 &
    echo $$
    ;;
squeue)
    for file in "$home"/jobs/*/name; do
        [ -e "$file" ] || continue
        job=${file%/name}
        read -r name <"$file"
        state=$(readlink "$job/state" || echo PENDING)
        echo "$name|${job##*/}|$state|$(cat "$home/reason" 2>/dev/null || echo None)"
    done
    ;;
scancel)
    for file in "$home"/jobs/*/name; do
        if grep -qsx "$name" "$file"; then ln -s CANCELLED "${file%/name}/state" || true; fi
    done
    ;;
esac
