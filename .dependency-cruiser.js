/** Forbids `from` to import anything of src/ but itself and `allowed`. */
const only = (from, allowed, comment) => ({
  name: `${from}-imports`,
  comment,
  severity: 'error',
  from: { path: `^src/${from}/` },
  to: { path: '^src/', pathNot: `^src/(${[from, ...allowed].join('|')})(/|\\.ts$)` },
});

/** Forbids `from` to import `barred`, also by way of other files. */
const never = (from, barred, comment) => ({
  name: `${from}-never-reaches`,
  comment,
  severity: 'error',
  from: { path: `^src/${from}/` },
  to: { path: `^src/(${barred.join('|')})/`, reachable: true },
});

export default {
  forbidden: [
    { name: 'no-cycles', severity: 'error', from: {}, to: { circular: true } },
    { name: 'resolvable', severity: 'error', from: {}, to: { couldNotResolve: true } },
    {
      name: 'model-imports',
      comment: 'The model is plain data: no other layer, no library, no I/O.',
      severity: 'error',
      from: { path: '^src/model/' },
      to: { pathNot: '^src/model/' },
    },
    only('config', ['model', 'generated'], 'Loading a file needs no host.'),
    only('views', ['model'], 'A view is a function of one value.'),
    only('cli', ['index', 'api', 'model', 'views'], 'The command line is a thin shell over the library API.'),
    {
      name: 'provider-imports',
      comment: 'The Terraform provider is a thin layer over the library API.',
      severity: 'error',
      from: { path: '^providers/' },
      to: { path: '^src/', pathNot: '^src/(index|api|model|views|generated)(/|\\.ts$)' },
    },
    {
      name: 'provider-stays-apart',
      comment: 'Neither the command nor the library loads the provider.',
      severity: 'error',
      from: { path: '^src/' },
      to: { path: '^providers/' },
    },
    never('engine', ['hpux', 'lvm2', 'hosts', 'simulator'], 'The engine knows no command name and no way to a host.'),
    never('rehearsal', ['api'], 'The API hands a rehearsal the commands that it runs.'),
    never('capture', ['hpux', 'lvm2', 'simulator'], 'A capture knows no command name: each manager brings a recorder.'),
    only('lvm', ['model'], 'What both platforms share knows neither of them.'),
    only('lvm2', ['model', 'lvm', 'engine', 'capture'], 'A volume manager knows no other, and no way to a host.'),
    never('hpux', ['lvm2'], 'A volume manager knows no other.'),
    never('simulator', ['hpux', 'engine'], 'The simulator shares no rule or parser, so that the two can disagree.'),
    never('hpux', ['simulator'], 'The simulator shares no rule or parser, so that the two can disagree.'),
  ],
  options: {
    doNotFollow: { path: 'node_modules' },
    tsPreCompilationDeps: true,
    enhancedResolveOptions: { exportsFields: ['exports'], conditionNames: ['import', 'node', 'default'] },
  },
};
