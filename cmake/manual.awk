# Writes the manual page `page` from the help of the program that $ISOWAVE names.

function escaped(text) {
    gsub(/\\/, "\\e", text)
    gsub(/-/, "\\-", text)
    while (match(text, /`[^`]*`/))
        text = substr(text, 1, RSTART - 1) "\\fB" substr(text, RSTART + 1, RLENGTH - 2) "\\fR" substr(text, RSTART + RLENGTH)
    return "\\&" text
}

function put(line) { lines[++line_count] = line }

function trimmed(text) {
    sub(/^ +/, "", text)
    sub(/ +$/, "", text)
    return text
}

function ask(words, answer,    command, count, line) {
    command = "\"$ISOWAVE\" " words
    while ((command | getline line) > 0) answer[++count] = line
    close(command)
    if (count) return count
    print "no answer from isowave " words | "cat >&2"
    exit 1
}

# An option's help starts in this column, or on the next line if the option reaches it.
function put_option(line, help_follows,    COLUMN) {
    COLUMN = 35
    put(".TP")
    put("\\fB" escaped(trimmed(help_follows ? line : substr(line, 1, COLUMN - 1))) "\\fR")
    if (!help_follows) put(escaped(substr(line, COLUMN)))
}

function put_command(name,    help, count, i) {
    count = ask(name " --help", help)
    put(".SS " name)
    for (i = 1; i <= count; i++) {
        if (sub(/^usage: /, "", help[i])) put("\\fB" escaped(help[i]) "\\fR")
        else if (help[i] ~ /^  [^ ]/) put_option(help[i], help[i + 1] ~ /^   /)
        else if (help[i] != "") put(escaped(trimmed(help[i])))
        else if (help[i + 1] !~ /^  /) put(".PP")
    }
}

BEGIN {
    ask("--version", version)
    count = ask("--help", help)
    put(".TH ISOWAVE 1 \"\" \"" version[1] "\" \"User Commands\"")
    put(".nh")
    put(".ad l")
    put(".SH NAME")
    summary = help[1]
    sub(/^isowave /, "", summary)
    sub(/\.$/, "", summary)
    put("isowave \\- " summary)
    put(".SH SYNOPSIS")
    for (i = 2; i <= count; i++)
        if (help[i] ~ /^  isowave /) {
            split(help[i], words, " ")
            names[++name_count] = words[2]
            put(".TP")
            put("\\fB" escaped(trimmed(help[i])) "\\fR")
        } else if (help[i] != "") {
            if (help[i] !~ /^ / && !described++) put(".SH DESCRIPTION")
            put(escaped(trimmed(help[i])))
        }
    put(".SH COMMANDS")
    for (i = 1; i <= name_count; i++) put_command(names[i])
    put(".SH \"SEE ALSO\"")
    put("The manual, with sample jobs and programs, is installed in \\fIshare/doc/isowave\\fR.")
    for (i = 1; i <= line_count; i++) print lines[i] > page
}
