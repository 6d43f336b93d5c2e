# shellcheck shell=bash
# Runs independent stages at once, for tests/run.sh and .ci/run.

# side_by_side FUNCTION...
# The first stage prints as it goes. The others' output is kept and printed whole afterwards, so that no two
# logs mix. Every stage runs to its end, and all that failed are named last.
side_by_side() {
    local logs stage status pids=() failed=() index=0
    # shellcheck disable=SC2034  # the trap reads it
    local started=$SECONDS
    logs=$(mktemp -d)
    echo "== side by side: $*; until they end, the later ones' logs are in $logs"
    for stage; do
        (
            # Bash would have a background job ignore Ctrl-C, and so would every program that the tests start.
            trap - INT QUIT
            [[ $stage == "$1" ]] || exec </dev/null >"$logs/$stage" 2>&1
            trap 'echo "== $stage ended with status $? after $((SECONDS - started)) s"' EXIT
            echo "== $stage"
            "$stage"
        ) <&0 &
        pids+=($!)
    done
    for stage; do
        status=0
        wait "${pids[index++]}" || status=$?
        [[ $stage == "$1" ]] || cat "$logs/$stage"
        ((status == 0)) || failed+=("$stage")
    done
    rm -r "$logs"
    ((${#failed[@]} == 0)) && return
    printf 'FAILED: %s\n' "${failed[@]}"
    return 1
}
