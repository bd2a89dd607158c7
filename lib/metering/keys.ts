// All of an org's keys share one hash tag, so a script can use them together and no key is shared by all orgs.

/**
 * A hash with the org's snapshot and counters. Times are in milliseconds, but for `version` and `settled`.
 *   json         the snapshot, as lib/entitlements/snapshot.ts describes it
 *   digest       a hash of what checks read from the snapshot
 *   catalog      the version of the catalog that it was resolved against
 *   version      Postgres's clock when it was read, in microseconds; an older snapshot never replaces a newer
 *   fresh        when it turns stale and is read again; a script sets it to 0 to force that
 *   valid        when it expires: until then a stale snapshot may serve while Postgres is down
 *   meter:<key>  "start end ceiling" of the current period, with -1 for no end or no hard limit,
 *                followed by "budgeted" if the meter has budgets
 *   used:<key>   the counter for that period
 *   budget:<key>:<spender>  a budget. A spender is "member:<id>" or "key:<id>", and without the id it is the default.
 *   spent:<key>:<spender>   on a meter that has budgets, the spender's counter for that period
 *   rate:<key>:<unit>  a plan's rate: "window current previous", the window's number and the requests in it and before it
 *   settled      Postgres's clock, in microseconds, at the last settlement of a hold. Totals from before it recount nothing.
 *   trimmed      the id of the last entry that was removed from the outbox
 *   recall       until when a call with an idempotency key must ask the ledger, which may know keys that Redis does not
 */
export const stateKey = (orgId: string) => `tg:{${orgId}}:state`;

/**
 * A stream of the calls that the ledger lacks. It exists only while it has entries, and never expires.
 * An entry has `capability`, its period's `start`, the `delta` by which it moved the counter, `status`, `call`
 * and `spenders`. `until` is empty unless the call is a hold, and `by` unless a retry with that id confirms it.
 */
export const outboxKey = (orgId: string) => `tg:{${orgId}}:outbox`;

/**
 * A debited call, kept to recognise a retry: "id expiresAt capability request periodStart used call".
 * `request` is what `requestOf` returns. `name` is the hash of its idempotency key, or else its id.
 */
export const callKey = (orgId: string, name: string) => `tg:{${orgId}}:call:${name}`;

/** What @upstash/ratelimit counts under, after its prefix. */
export const rateKey = (orgId: string, capability: string) => `{${orgId}}:${capability}`;

export const orgOfKey = (key: string) => key.slice(key.indexOf("{") + 1, key.indexOf("}"));

/** Only collects garbage: nothing depends on when Redis removes an idle org. */
export const STATE_TTL_SECONDS = 7 * 86_400;
