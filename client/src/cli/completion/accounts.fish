complete -c flauthctl -n '__fish_seen_subcommand_from @COMMANDS@' -f -a '(flauthctl account-words 2>/dev/null)'
