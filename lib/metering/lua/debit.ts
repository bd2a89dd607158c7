import { PRELUDE, STATE_HELPERS } from "./shared";

const CALL_HELPERS = `
local meter_field, used_field = "meter:" .. args.capability, "used:" .. args.capability

-- The member and the API key that the call counts against, each with the names of its fields.
local spenders = {}
for spender, scope in string.gmatch(args.spenders, "((%a+):%S+)") do
  local prefix = ":" .. args.capability .. ":"
  spenders[#spenders + 1] = {
    scope = scope, spent = "spent" .. prefix .. spender,
    budget = "budget" .. prefix .. spender, default_budget = "budget" .. prefix .. scope,
  }
end

local function read_meter(names)
  for _, spender in ipairs(spenders) do
    for _, field in ipairs({ "spent", "budget", "default_budget" }) do names[#names + 1] = spender[field] end
  end
  local state = read_state(names)
  return state, parse_meter(state[meter_field]), state[used_field]
end

-- Moves the meter's counter and, if the meter has budgets, the spenders'. Returns the meter's.
local function add_to_counters(state, meter, delta)
  local function moved(field) return integer_text(math.max(tonumber(state[field] or 0) + delta, 0)) end
  local counters = { [used_field] = moved(used_field) }
  if meter.budgeted then
    for _, spender in ipairs(spenders) do counters[spender.spent] = moved(spender.spent) end
  end
  redis.call("HSET", state_key, unpack(to_pairs(counters)))
  return counters[used_field]
end

-- The call that was debited earlier under this idempotency key or id, if any.
local function read_earlier_call()
  local text = redis.call("GET", call_key)
  if not text then return nil end
  local id, expires_at, capability, request, period_start, used, call =
    string.match(text, "^(%S+) (%S+) (%S+) (%S+) (%S+) (%S+) (.+)$")
  return {
    id = id, expires_at = tonumber(expires_at), capability = capability, request = request,
    period_start = period_start, used = used, call = call,
  }
end

-- Keep the order of the fields: during a deploy, a process of release 1 reads them by position.
local function append_to_outbox(entry)
  redis.call("XADD", outbox_key, "*", "capability", args.capability, "start", entry.period_start,
    "delta", entry.delta, "status", entry.status, "call", entry.call, "spenders", args.spenders)
end
`;

/**
 * Checks the snapshot, the idempotency key and the budgets, adds to the counters and appends to the outbox, in one atomic step.
 * `DebitOutcome` in ../calls.ts describes the outcomes.
 */
export const DEBIT = `${PRELUDE}${STATE_HELPERS}${CALL_HELPERS}
local now = tonumber(args.now)
local state, meter, used = read_meter({ "fresh", "digest", "recall", "catalog", meter_field, used_field })
local earlier = read_earlier_call()

local function reply(fields)
  fields.used = fields.used or used or "0"
  -- The snapshot is sent only to a caller that has another one, or none.
  if state.digest and state.digest ~= args.knownDigest then
    fields.digest, fields.json = state.digest, redis.call("HGET", state_key, "json")
  end
  return to_pairs(fields)
end

-- The client has sent this very call again, because the reply to it was lost.
if earlier and earlier.id == args.id then
  return reply({ outcome = "debited", periodStart = earlier.period_start, used = earlier.used })
end

if not (state.fresh and meter and used) or now >= tonumber(state.fresh) then return reply({ outcome = "stale" }) end
if meter.period_end ~= "-1" and now >= tonumber(meter.period_end) then return reply({ outcome = "stale" }) end
if args.mustMatch == "true" and state.digest ~= args.knownDigest then return reply({ outcome = "snapshot_changed" }) end
if args.pricedAt ~= "" and state.catalog ~= args.pricedAt then
  return reply({ outcome = state.catalog and "snapshot_changed" or "stale" })
end

local ledger_may_know_more = state.recall and now < tonumber(state.recall)
if ledger_may_know_more and args.mayAskLedger == "true" then return reply({ outcome = "ask_ledger" }) end

if earlier and now < earlier.expires_at and not string.find(args.voidedIds, earlier.id, 1, true) then
  if earlier.capability ~= args.capability or earlier.request ~= args.request then return reply({ outcome = "conflict" }) end
  -- If the earlier call was voided, its units may since have gone to other calls. Only the ledger can tell.
  if args.voidedIds == "unknown" then return reply({ outcome = "ask_ledger" }) end
  -- This retry is told yes, so the earlier call must count even if it was voided when its reply was lost.
  append_to_outbox({ status = "confirmed", delta = "0", period_start = earlier.period_start, call = earlier.call })
  -- If it was voided, the counter may be without it. A stale snapshot makes the next check recount.
  if ledger_may_know_more then redis.call("HSET", state_key, "fresh", "0") end
  return reply({ outcome = "replayed", periodStart = earlier.period_start, used = earlier.used, earlierCall = earlier.call })
end

-- Past 2^53 a counter would lose units, so even a meter with no hard limit stops there.
local ceiling = meter.ceiling == "-1" and 9007199254740991 or tonumber(meter.ceiling)
local budget_room, refusal = math.huge, { outcome = "refused" }
for _, spender in ipairs(spenders) do
  local budget, spent = state[spender.budget] or state[spender.default_budget], state[spender.spent] or "0"
  if budget and tonumber(budget) - tonumber(spent) < budget_room then
    budget_room = tonumber(budget) - tonumber(spent)
    refusal.scope, refusal.budget, refusal.spent = spender.scope, budget, spent
  end
end
local room = math.min(ceiling - tonumber(used), budget_room)
if tonumber(args.amount) > room then
  refusal.room = integer_text(room)
  return reply(refusal)
end

append_to_outbox({ status = "used", delta = args.amount, period_start = meter.period_start, call = args.call })
used = add_to_counters(state, meter, tonumber(args.amount))
local expires_at = integer_text(now + tonumber(args.ttlMs))
local debited = table.concat({ args.id, expires_at, args.capability, args.request, meter.period_start, used, args.call }, " ")
redis.call("SET", call_key, debited, "PX", args.ttlMs)
return reply({ outcome = "debited", periodStart = meter.period_start })
`;

/** Undoes a debit. It is safe to repeat, and leaves a newer period's counter alone. */
export const CREDIT = `${PRELUDE}${STATE_HELPERS}${CALL_HELPERS}
local state, meter, used = read_meter({ meter_field, used_field })
local earlier = read_earlier_call()

if earlier and earlier.id == args.id then
  redis.call("DEL", call_key)
  append_to_outbox({ status = "refunded", delta = "-" .. args.amount, period_start = args.periodStart, call = args.call })
  if meter and used and meter.period_start == args.periodStart then
    add_to_counters(state, meter, -tonumber(args.amount))
  elseif meter then
    -- A refund to an earlier period can add to rollover or a pack. A stale snapshot makes the next check see that.
    redis.call("HSET", state_key, "fresh", "0")
  end
else
  -- Only the ledger knows whether this call still counts. A stale snapshot makes the next check recount from there.
  append_to_outbox({ status = "refunded", delta = "0", period_start = args.periodStart, call = args.call })
  if meter then redis.call("HSET", state_key, "fresh", "0") end
end
return "OK"
`;
