export const PATH_HELP = 'a desired-state file, or a directory of them';
export const PATH_OR_PLAN_HELP = 'a desired-state file, a directory of them, or a saved plan';
