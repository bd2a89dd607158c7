import { PRELUDE, STATE_HELPERS, STREAM_ID_HELPERS } from "./shared";

/**
 * Stores a snapshot, unless a newer one is there, and recounts: it sets each counter to the ledger's total plus
 * the outbox's entries that the ledger lacks. Each meter has the arguments `meter:<key>` and `total:<key>`, and
 * any budgets come as the hash's `budget:` and `spent:` fields.
 * Returns the org's hash, or nothing if a counter is missing and cannot be rebuilt from these totals.
 */
export const STORE = `${PRELUDE}${STATE_HELPERS}${STREAM_ID_HELPERS}
local MAX_UNDRAINED, RECOUNT_AFTER_MS, LONGEST_COMMIT_US = 2000, 1000, 10000000

local old = from_pairs(redis.call("HGETALL", state_key))
local old_settled, settled = tonumber(old.settled or 0), tonumber(args.lastSettledAt)
if old.version and tonumber(old.version) > tonumber(args.version) then
  -- The newer one was read before this settlement was committed. A stale snapshot makes the next check recount.
  if old_settled < settled then
    old.fresh = "0"
    write_state({ fresh = "0", settled = args.lastSettledAt })
  end
  return to_pairs(old)
end

local new = {
  version = args.version, json = args.json, digest = args.digest, catalog = args.catalogVersion,
  fresh = args.staleAt, valid = args.expiresAt, trimmed = old.trimmed or "0-0",
}

-- A drain that ran after the totals were read has removed entries that are in neither the totals nor the outbox.
local drained_since = is_after(new.trimmed, args.drainedTo) and is_after(new.trimmed, args.trimmedBefore)
-- These totals were read before a settlement was committed. If they were read long after, Postgres was restored.
local settled_since = settled < old_settled and tonumber(args.version) < old_settled + LONGEST_COMMIT_US
local undrained = redis.call("XRANGE", outbox_key, next_id(args.drainedTo), "+", "COUNT", MAX_UNDRAINED)
local can_recount = #undrained < MAX_UNDRAINED and not drained_since and not settled_since
new.settled = can_recount and args.lastSettledAt or old.settled
if not can_recount then
  -- The old counters stay. They may still include a voided call or a settled hold, so try again soon.
  new.fresh = integer_text(math.min(tonumber(new.fresh), tonumber(args.version) / 1000 + RECOUNT_AFTER_MS))
end

for name, value in pairs(args) do
  if string.find(name, "^budget:") then new[name] = value end
end
for name, value in pairs(old) do
  if string.find(name, "^rate:") then new[name] = value end
end
for name, value in pairs(can_recount and args or old) do
  if string.find(name, "^spent:") then new[name] = value end
end

local undrained_units = {}
for _, item in ipairs(undrained) do
  local _id, fields = unpack(item)
  local entry = from_pairs(fields)
  local period = entry.capability .. " " .. entry.start
  undrained_units[period] = (undrained_units[period] or 0) + tonumber(entry.delta)
  -- It may confirm a call that these totals leave out as void. A stale snapshot makes the next check recount.
  if entry.status == "confirmed" then new.fresh = "0" end
  local held_until = tonumber(entry["until"] or "")
  if held_until then new.fresh = integer_text(math.min(tonumber(new.fresh), held_until)) end

  local meter = parse_meter(args["meter:" .. entry.capability])
  if meter and meter.period_start ~= entry.start then
    -- A call from before the reset can change what rolled over, and what is left in packs.
    if entry.delta ~= "0" then new.fresh = "0" end
  elseif meter and meter.budgeted and can_recount then
    for spender in string.gmatch(entry.spenders or "", "%S+") do
      local field = "spent:" .. entry.capability .. ":" .. spender
      new[field] = integer_text(tonumber(new[field] or 0) + tonumber(entry.delta))
    end
  end
end

-- If the ledger has an entry that this Redis has never seen, Redis was wiped or restored from an old copy.
local lost_data = not old.version
  or (is_after(args.drainedTo, new.trimmed) and #redis.call("XRANGE", outbox_key, args.drainedTo, args.drainedTo) == 0)
local ask_ledger_until = lost_data and args.allKeysExpireAt or args.directKeysExpireAt
new.recall = integer_text(math.max(tonumber(old.recall or 0), tonumber(ask_ledger_until)))

for name, value in pairs(args) do
  local capability = string.match(name, "^meter:(.+)$")
  if capability then
    local meter, old_meter = parse_meter(value), parse_meter(old[name])
    local period_start = meter.period_start
    local used = old["used:" .. capability]
    if can_recount then
      local total = tonumber(args["total:" .. capability]) + (undrained_units[capability .. " " .. period_start] or 0)
      used = integer_text(math.max(total, 0))
    elseif not (used and old_meter and old_meter.period_start == period_start) then
      return {}
    elseif meter.budgeted and not old_meter.budgeted then
      return {}
    end
    new[name], new["used:" .. capability] = value, used
  end
end

for name in pairs(old) do
  if not new[name] then
    redis.call("DEL", state_key)
    break
  end
end
write_state(new)
redis.call("EXPIRE", state_key, args.ttlSeconds)
return to_pairs(new)
`;

/**
 * Lets a stale snapshot serve until `staleAt`, and returns the org's hash.
 * Returns nothing if the snapshot has expired, or if too much usage is waiting for the ledger.
 */
export const EXTEND = `${PRELUDE}${STATE_HELPERS}
local state = read_state({ "fresh", "valid" })
if not state.valid or tonumber(args.now) >= tonumber(state.valid) then return {} end
if redis.call("XLEN", outbox_key) >= tonumber(args.maxOutbox) then return {} end

local stale_at = math.min(tonumber(args.staleAt), tonumber(state.valid))
write_state({ fresh = integer_text(math.max(tonumber(state.fresh), stale_at)) })
return redis.call("HGETALL", state_key)
`;
