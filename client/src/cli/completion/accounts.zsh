_flauthctl_accounts() {
    local -a found
    found=(${(f)"$(flauthctl account-words 2>/dev/null)"})
    compadd -M 'm:{A-Z}={a-z}' -a found
}
