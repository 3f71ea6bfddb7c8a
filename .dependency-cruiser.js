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
    never('engine', ['hpux', 'hosts', 'simulator'], 'The engine knows no command name and no way to a host.'),
    never('capture', ['hpux', 'simulator'], 'A capture knows no command name: each manager brings a recorder.'),
    never('simulator', ['hpux', 'engine'], 'The simulator shares no rule or parser, so that the two can disagree.'),
    never('hpux', ['simulator'], 'The simulator shares no rule or parser, so that the two can disagree.'),
  ],
  options: {
    doNotFollow: { path: 'node_modules' },
    tsPreCompilationDeps: true,
    enhancedResolveOptions: { exportsFields: ['exports'], conditionNames: ['import', 'node', 'default'] },
  },
};
