import { PRELUDE, STREAM_ID_HELPERS } from "./shared";

/** Removes the outbox's entries up to `drainedTo`, which the ledger has, and returns the next `count`. */
export const TRIM_AND_READ = `${PRELUDE}${STREAM_ID_HELPERS}
local first_kept = next_id(args.drainedTo)
local entries = redis.call("XRANGE", outbox_key, first_kept, "+", "COUNT", args.count)
local removed = #entries == 0 and redis.call("DEL", outbox_key) or redis.call("XTRIM", outbox_key, "MINID", first_kept)

-- If nothing was removed, another drain got further. If the field is new, so may the hash be.
if removed > 0 and redis.call("HSET", state_key, "trimmed", args.drainedTo) == 1 then
  redis.call("EXPIRE", state_key, args.ttlSeconds)
end
return entries
`;
