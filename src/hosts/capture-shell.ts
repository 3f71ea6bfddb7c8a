import { FOOTER, HEADER, WIDTH } from './capture-format.js';
import { ENVIRONMENT } from './shell-library.js';

// HP-UX's cut refuses a line above 2,048 bytes, its awk one above 3,000 bytes or 199 fields, and POSIX promises no more
// than 2,048 of sed, grep or sort. So od turns a host's text into short rows of numbers, and the shell itself picks words
// out of it. Nor is that text ever a program's argument. Only extent maps go as lines: theirs are short, and od would
// take thirty times as long.

/** A longer line may have been cut short by sed. */
const LONGEST_LINE = 2000;

/** An awk pattern for a row that `vgform_bytes` printed in place of bytes. */
export const NOT_BYTES = String.raw`/[^0-9 \t]/`;

const TRAILER = 'vgform-exit=';

// Its input is standard output, `errors` with the exit code, the bytes of standard error, and `end`. Standard output
// comes as bytes, and a plain copy goes to standard error; or as lines tagged `|`, after it was given one more newline.
// The trailer goes to standard error too, but only if the record is whole.
const ENCODER = String.raw`
function put(text) {
  for (line = line text; length(line) > ${WIDTH}; count++) {
    print tag substr(line, 1, ${WIDTH}) "\\"
    line = substr(line, ${WIDTH + 1})
  }
}
function put_escaped(text, blank,    at, c) {
  for (at = 1; at <= length(text); at++) { c = substr(text, at, 1); put((c == " ") ? blank : escaped[c]) }
}
function finish(ending) {
  if (line != "" || ending == "$") { print tag line ending; count++ }
  line = ""
}
BEGIN {
  for (i = 0; i < 256; i++) {
    plain[i] = i ? sprintf("%c", i) : ""
    coded[i] = (i < 32 || i == 37 || i > 126) ? sprintf("%%%02X", i) : plain[i]
    escaped[plain[i]] = coded[i]
  }
  keep = ARGV[1] == "bytes"
  tag = "@"
  for (i = 2; i < ARGC; i++) { if (i > 2) put(" "); put_escaped(ARGV[i] "", "%20") }
  ARGC = 1
  finish("$")
  tag = "|"
}
/^[|]/ {
  if (length($0) > ${LONGEST_LINE}) exit
  if (NR > 1) finish("$")
  if ($0 ~ /[^ -~]/ || index($0, "%")) put_escaped(substr($0, 2), " ")
  else put(substr($0, 2))
  next
}
/^errors [0-9]+$/ { finish("\\"); tag = "!"; keep = 0; status = $2 > 255 ? 128 + $2 % 128 : $2 + 0; next }
/^end$/ { whole = tag == "!"; next }
${NOT_BYTES} { exit }
{
  text = ""
  for (i = 1; i <= NF; i++) {
    if ((byte = $i + 0) != 10) text = text coded[byte]
    else { put(text); finish("$"); text = "" }
  }
  put(text)
  if (keep) {
    text = ""
    for (i = 1; i <= NF; i++) text = text plain[$i + 0]
    printf "%s", text | "cat >&2"
  }
}
END {
  if (!whole) exit 1
  finish("\\")
  print "=" status " " count "$"
  print "${TRAILER}" status | "cat >&2"
  close("cat >&2")
}`;

/**
 * Starts a script that prints a capture and writes no file. `record ARGV...` runs a command, prints its record, returns
 * its exit code and leaves its standard output in `$output`. `record_long` keeps no output, so it suits extent maps.
 * Both end the script if they cannot print a whole record, so neither may run in a subshell.
 * `each_line FUNCTION TEXT` calls the function with the words of each line, and the line itself in `$line`.
 */
export const captureShellPrelude = `${ENVIRONMENT}
cd / || exit 1
v_blanks=$IFS
v_newline='
'
vgform_encoder='${ENCODER}'
vgform_bytes() {
  od -A n -v -t u1 || { echo; echo failed; }
}
vgform_lines() {
  sed 's/^/|/' || { echo; echo failed; }
}
vgform_run() {
  ("$@") </dev/null 2>&3 3>&- 4>&- 6>&-
  echo $? >&6
  [ $v_form = bytes ] || echo
}
vgform_dump() {
  { v_errors=$( {
    v_exit=$( { vgform_run "$@" | vgform_$v_form >&4; } 6>&1 )
    echo "errors $v_exit" >&4
  } 3>&1 | vgform_bytes ); } 4>&1 && echo "$v_errors" && echo end
}
vgform_give_up() {
  echo "$output" | tail -n 3 >&2
  printf 'The output of "%s" could not be written down, so there is no capture. Check od, sed, awk, cat and free space.\\n' "$1" >&2
  exit 1
}
vgform_record() {
  { output=$(vgform_dump "$@" | awk "$vgform_encoder" $v_form "$@" 2>&1 >&5); } 5>&1 || vgform_give_up "$*"
  case $output in *${TRAILER}*) ;; *) vgform_give_up "$*" ;; esac
  v_exit=\${output##*${TRAILER}}
  output=\${output%${TRAILER}*}
  output=\${output%"$v_newline"}
  return $v_exit
}
record() {
  v_form=bytes
  vgform_record "$@"
}
record_long() {
  v_form=lines
  vgform_record "$@"
}
each_line() {
  IFS=$v_newline
  for line in $2; do
    IFS=$v_blanks
    "$1" $line
  done
  IFS=$v_blanks
}
printf '\\n%s\\n' '${HEADER}'
`;

export const captureShellEpilogue = `printf '%s\\n' '${FOOTER}'\n`;
