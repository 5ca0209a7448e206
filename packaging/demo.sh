#!/bin/bash
# Starts a daemon, submits a job with curl and shows its progress.
#   demo.sh RUBATOD DATA_FOLDER [SPEC [PORT]]
set -euo pipefail

rubatod=$1 data=$2 spec=${3:-'{"case":"branch"}'} port=${4:-8080}
log=$data/demo.log
daemon='' address='' job=''

call() {
    curl --silent --show-error --fail-with-body --noproxy '*' "$@"
}

# Workers outlive their daemon, so a job that still runs is cancelled first.
clean_up() {
    if [[ $job ]] && call -X POST "$job/cancel" &>/dev/null; then
        call --max-time 10 "$job/events" &>/dev/null || true
    fi
    if [[ $daemon ]] && kill "$daemon" 2>/dev/null; then
        wait "$daemon" || true
    fi
}

start_daemon() {
    local ready
    # In a session of its own, Ctrl-C reaches it only through clean_up.
    exec {ready}< <(exec setsid "$rubatod" --listen "127.0.0.1:$1" --data "$data" 2>"$log")
    daemon=$!
    read -r -u "$ready" _ _ address
}

# Redraws one line on a terminal; elsewhere prints a line for each tenth of the run.
show_progress() {
    local terminal=false
    [[ -t 1 ]] && terminal=true
    jq --null-input --join-output --unbuffered --argjson until "$1" --argjson redraw $terminal '
        def rounded: . * 1e5 | round / 1e5;
        def digits($n): if . == 0 then 0 else
            ($n - 1 - (fabs | log10 | floor)) as $shift
            | "\(. * pow(10; $shift) | round)e\(-$shift)" | tonumber end;
        def answers: .monitors as $all | .monitor_errors // {} | to_entries
            | map(select(.value | type == "number") | $all[.key].final as $last
                  | "  \(.key) ends at \($last | digits(6)) ± \(.value | digits(1)) (time error)\n") | join("");
        foreach (inputs | select(.type != "step" or .accepted)) as $event ({};
            .before = .tenth | .tenth = (($event.t // 0) / $until * 10 | floor);
            (.tenth != .before) as $new_tenth | $event
            | (if $redraw then "\r\u001b[K" else "" end) as $erase
            | if .type == "start" then "\(.unknowns) unknowns on \(.cells) cells\n"
              elif .type == "step" and ($redraw or $new_tenth) then
                  (.t / $until * 30 | floor) as $filled
                  | "\($erase)[\("#" * $filled // "")\("." * (30 - $filled) // "")]"
                    + " step \(.step)  t = \(.t | rounded)  dt = \(.dt | rounded)"
                    + (if $redraw then "" else "\n" end)
              elif .type == "summary" then
                  "\($erase)\(.steps) steps and \(.rejected) rejected attempts"
                  + " in \(.wall_seconds * 10 | round / 10) s\n" + answers
              elif .message then "\($erase)\(.type): \(.message)\n"
              else empty end)'
}

trap clean_up EXIT
trap 'echo; exit 130' INT TERM HUP
mkdir -p "$data"
start_daemon "$port" || start_daemon 0 || { cat "$log" >&2; exit 1; }

echo "\$ curl $address/api/v1/jobs -d '$spec'"
answer=$(call "$address/api/v1/jobs" -d "$spec") || { echo "$answer" >&2; exit 1; }
job=$address/api/v1/jobs/$(jq -r .id <<<"$answer")
echo "Dashboard: $address/"
echo "\$ curl -N $job/events"
call --no-buffer "$job/events" | show_progress "$(jq .end <<<"$answer")"

state=$(call "$job" | jq -r .state)
job=''
echo "The job's state: $state. Its results are under $data."
if [[ -t 0 && -t 1 ]]; then
    echo "The dashboard stays at $address/ until you press Ctrl-C."
    trap 'echo; exit 0' INT
    wait "$daemon"
fi
[[ $state == succeeded ]]
