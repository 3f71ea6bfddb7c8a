/** The gaps of docs/recovery.md that a cell can fall into. Each gets the commands of both sides in order, and what vgform said. */
export const GAPS: Record<string, (commands: string, said: string) => boolean> = {
  'before-the-reading': (commands, said) =>
    /^vgmodify -a -S .*\nTHEY vgmodify -a -S /m.test(commands) && said.includes('step-had-no-effect'),
  // The group was active only to be read, and vgform was about to deactivate it.
  'same-command': (commands) => /^vgchange -a r .*\nTHEY vgchange -a n /m.test(commands),
  'growth-after-migration': (commands) => /^THEY vgmodify -a -E [^]*vgversion_vg01_restore vg01_1.0/m.test(commands),
  'size-after-migration': (commands) =>
    /^(vgversion |\S+_restore )[^]*^THEY vgmodify -a -S [^]*^vgmodify -a -S /m.test(commands) &&
    !/^vgmodify -a -S [^]*^THEY /m.test(commands.slice(commands.lastIndexOf('vgversion'))),
};
