# shellcheck shell=bash
# Completion of rubato for bash, and for zsh after `autoload bashcompinit && bashcompinit`.

_rubato_options() {
    case $1 in
    run) echo --set --vary --mesh-study --out --detach ;;
    check) echo --set --vary --mesh-study ;;
    list) echo --state --owner --tag --limit ;;
    watch | get) echo --out ;;
    resume) echo --set --out --detach ;;
    esac
}

# compgen expands its words, so only what looks like an id is taken from the server.
_rubato_ids() {
    timeout 2 "$1" list --limit 100 2>/dev/null | grep -oE '^[0-9a-z]{12}'
}

# With nothing to offer, it leaves the shell to complete a file's name.
_rubato() {
    local command=${COMP_WORDS[1]} word=${COMP_WORDS[COMP_CWORD]} choices='' choice
    local previous=${COMP_WORDS[COMP_CWORD - 1]}
    if ((COMP_CWORD == 1)); then
        choices='run check list show watch get cancel resume delete --help --version'
    elif [[ $previous == --state ]]; then
        choices='queued running succeeded failed cancelled'
    elif [[ $word == -* ]]; then
        choices="$(_rubato_options "$command") --json --help"
    elif [[ $previous != --out && $previous != --set ]]; then
        case $command in
        show | watch | get | cancel | resume | delete) choices=$(_rubato_ids "${COMP_WORDS[0]}") ;;
        esac
    fi
    COMPREPLY=()
    for choice in $(compgen -W "$choices" -- "$word"); do
        COMPREPLY+=("$choice")
    done
}

complete -o default -F _rubato rubato
