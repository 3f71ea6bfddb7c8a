import { FOOTER, HEADER, WIDTH } from './capture-format.js';
import { ENVIRONMENT } from './shell-library.js';

// Its input is a command's output with each line tagged: `|`, then `!`, then `=` and the exit code. Each stream was given
// one more newline, so its last line is the part that had none. A plain copy of standard output goes to standard error.
const ENCODER = String.raw`
function escape(text,    out, i, c) {
  if (text !~ /[^ -~]/ && index(text, "%") == 0) return text
  for (i = 1; i <= length(text); i++) { c = substr(text, i, 1); out = out ((c in hex) ? hex[c] : c) }
  return out
}
function fold(tag, text, ending) {
  if (text == "" && ending != "$") return
  for (; length(text) > ${WIDTH}; count++) { print tag substr(text, 1, ${WIDTH}) "\\"; text = substr(text, ${WIDTH + 1}) }
  print tag text ending
  count++
}
BEGIN {
  FS = "\n"
  for (i = 1; i < 256; i++) if (i < 32 || i == 37 || i > 126) hex[sprintf("%c", i)] = sprintf("%%%02X", i)
  keep = ARGV[1] == "keep"
  for (i = 2; i < ARGC; i++) { word = escape(ARGV[i] ""); gsub(/ /, "%20", word); line = line (i > 2 ? " " : "") word }
  ARGC = 1
  fold("@", line, "$")
}
{
  tag = substr($0, 1, 1)
  if (NR > 1) fold(last, escape(held), tag == last ? "$" : "\\")
  last = tag
  held = substr($0, 2)
  if (keep && tag == "|") print held | "cat >&2"
}
END {
  if (last != "=") exit 125
  status = held + 0 > 255 ? 128 + held % 128 : held + 0
  print "=" status " " count "$"
  exit status
}`;

/**
 * Starts a script that prints a capture and writes no file. `record ARGV...` runs a command, prints its record, returns
 * its exit code and leaves its standard output in `$output`. `record_long` keeps no output, so it suits extent maps.
 */
export const captureShellPrelude = String.raw`${ENVIRONMENT}
vgform_encoder='${ENCODER}'
vgform_tagged() {
  { v_errors=$( { { ("$@") </dev/null 2>&3 3>&- 4>&-; printf '\n%s\n' $? >&3; echo; } | sed 's/^/|/' >&4; } 3>&1 ); } 4>&1 &&
    printf '%s\n' "$v_errors" | sed 's/^/!/; $s/^!/=/'
}
record() {
  { output=$( { vgform_tagged "$@" | awk "$vgform_encoder" keep "$@" >&5; } 2>&1 ); } 5>&1
}
record_long() {
  vgform_tagged "$@" | awk "$vgform_encoder" drop "$@"
}
printf '\n%s\n' '${HEADER}'
`;

export const captureShellEpilogue = `printf '%s\\n' '${FOOTER}'\n`;
