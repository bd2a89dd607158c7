import { PRELUDE, STREAM_ID_HELPERS } from "./shared";

/**
 * Removes the outbox's entries up to `drainedTo`, which the ledger has ("0-0" removes none).
 * Returns the id of the last entry ever removed, and the next `count` entries.
 */
export const TRIM_AND_READ = `${PRELUDE}${STREAM_ID_HELPERS}
local trimmed = redis.call("HGET", state_key, "trimmed") or "0-0"

if args.drainedTo ~= "0-0" then
  redis.call("XTRIM", outbox_key, "MINID", next_id(args.drainedTo))
  if redis.call("XLEN", outbox_key) == 0 then redis.call("DEL", outbox_key) end
  if is_after(args.drainedTo, trimmed) then
    trimmed = args.drainedTo
    redis.call("HSET", state_key, "trimmed", trimmed)
    redis.call("EXPIRE", state_key, args.ttlSeconds)
  end
end
return { trimmed, redis.call("XRANGE", outbox_key, "-", "+", "COUNT", args.count) }
`;
