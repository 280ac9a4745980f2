"""`aixilab completion SHELL`: a script that makes Tab complete commands, keys and values."""

from collections.abc import Sequence

from aixilab.commands import Tool
from aixilab.foundation.errors import InputError
from aixilab.foundation.messages import print_result
from aixilab.framework.guide.next_words import SHELLS, completions

_SCRIPTS = {
    "bash": r"""
_aixilab() {
  local line=${COMP_LINE:0:COMP_POINT} found
  # bash replaces only what follows the word's last = or colon.
  local word=${line##* }
  local kept=${word%"${word##*[=:]}"}
  COMPREPLY=()
  while IFS= read -r found; do
    [[ $found == *= || $found == *[[\(]* ]] || found+=" "
    COMPREPLY+=("${found#"$kept"}")
  done < <(aixilab completion --line "$line")
}
complete -o nospace -o default -F _aixilab aixilab
""",
    "zsh": r"""
_aixilab() {
  local -a found
  found=(${(f)"$(aixilab completion --line "${(j: :)words[1,CURRENT-1]} $PREFIX")"})
  if (( $#found )); then
    compadd -Q -S '' -- ${(M)found:#*(=|[\[\(]*)}
    compadd -Q -- ${found:#*(=|[\[\(]*)}
  else
    compset -P '*='
    _files
  fi
}
(( $+functions[compdef] )) || { autoload -Uz compinit && compinit }
compdef _aixilab aixilab
""",
    "fish": r"""
function __aixilab_complete
    set -l found (aixilab completion --line (commandline -cp))
    set -q found[1]; and printf '%s\n' $found; and return
    set -l parts (string match -r '^(.*=|)(.*)$' -- (commandline -ct))
    printf '%s\n' "$parts[2]"(__fish_complete_path "$parts[3]")
end
complete -c aixilab -f -a '(__aixilab_complete)'
""",
}


def main(arguments: Sequence[str]) -> int:
    match arguments:
        case ["--line", line]:
            print_result("".join(f"{word}\n" for word in completions(line)), end="")
        case [shell] if shell in SHELLS:
            print_result(_SCRIPTS[shell].strip())
        case _:
            raise InputError(f"name one shell: {', '.join(SHELLS)}")
    return 0


COMMAND = Tool(main)
