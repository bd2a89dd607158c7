/**
 * The share of a limit from which replies warn, pages show an upgrade prompt and owners get a mail.
 * Postgres sends the events, and has the same figure in `private.warn_from()`. A test keeps the two equal.
 */
export const WARN_FROM = 0.8;

/** `WARN_FROM` as people read it. */
export const WARN_PERCENT = `${Math.round(WARN_FROM * 100)}%`;

export const isNearLimit = (used: number, limit: number) => used >= limit * WARN_FROM;
