/** The pricing script's exit codes, besides 1 for an error. The local stack imports this without loading the app. */
export const PUSH_EXIT_CODES = { overOnPublishing: 2, overIfMoved: 3, refused: 4 };
