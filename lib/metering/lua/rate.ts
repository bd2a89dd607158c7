import { PRELUDE, STATE_HELPERS } from "./shared";

/**
 * A plan's rate is a sliding window, as in @upstash/ratelimit: this window's requests, plus the share of the previous
 * window's that has not yet slid out. It lives in the org's hash, so that a debit checks it with no further command.
 */
export const RATE_HELPERS = `
local function read_rate(state)
  if not args.rateField then return nil end
  local now, length = tonumber(args.now), tonumber(args.rateWindowMs)
  local window, current, previous = string.match(state[args.rateField] or "", "(%d+) (%d+) (%d+)")
  if not window then
    -- Release 1 counted in a key for each window. Those of this window and the one before are the last two KEYS.
    window, current, previous = math.floor(now / length), unpack(redis.call("MGET", KEYS[#KEYS - 1], KEYS[#KEYS]))
  end
  window, current, previous = tonumber(window), tonumber(current or 0), tonumber(previous or 0)

  -- A caller whose clock is a little behind must not move the window back. One that was far ahead must not hold it there.
  if math.floor(now / length) == window - 1 then now = window * length end
  local passed = math.floor(now / length) - window
  if passed ~= 0 then window, current, previous = window + passed, 0, passed == 1 and current or 0 end
  local used = current + math.floor((1 - now % length / length) * previous)
  return {
    window = window, current = current, previous = previous, resets_at = (window + 1) * length,
    used = used, allowed = used < tonumber(args.rateLimit),
  }
end

-- Counts this request, and returns the field to write.
local function count_request(rate)
  if not rate then return {} end
  rate.used = rate.used + 1
  return { [args.rateField] = string.format("%.0f %.0f %.0f", rate.window, rate.current + 1, rate.previous) }
end

local function with_rate(fields, rate)
  if rate then fields.rateUsed, fields.rateResetsAt = integer_text(rate.used), integer_text(rate.resets_at) end
  return to_pairs(fields)
end
`;

/** Counts a request against a rate, or only reads the rate. `checkRate` in ../plan-rates.ts describes it. */
export const CHECK_RATE = `${PRELUDE}${STATE_HELPERS}${RATE_HELPERS}
local used_field = "used:" .. args.meter
local state = read_state({ "fresh", "digest", used_field, args.rateField })

if not state.digest then return { "outcome", "outdated" } end
if args.knownDigest and (state.digest ~= args.knownDigest or tonumber(args.now) >= tonumber(state.fresh)) then
  return { "outcome", "outdated" }
end

local rate = read_rate(state)
if rate.allowed and args.count then write_state(count_request(rate)) end
return with_rate({ outcome = rate.allowed and "allowed" or "rate_limited", used = state[used_field] }, rate)
`;
