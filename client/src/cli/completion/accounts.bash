_flauthctl_with_accounts() {
    local current=${COMP_WORDS[COMP_CWORD]} before=${COMP_WORDS[COMP_CWORD - 1]} word
    if [[ $COMP_CWORD -gt 1 && $current != -* && $before != --* && " @COMMANDS@ " == *" ${COMP_WORDS[1]} "* ]]; then
        COMPREPLY=()
        while IFS= read -r word; do
            [[ $word == "${current,,}"* ]] && COMPREPLY+=("$word")
        done < <(flauthctl account-words 2>/dev/null)
    else
        _flauthctl "$@"
    fi
}
complete -F _flauthctl_with_accounts -o bashdefault -o default flauthctl
