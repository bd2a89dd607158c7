import { RATE_HELPERS } from "./rate";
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

-- Adds to \`fields\` the meter's counter and, if the meter has budgets, the spenders', each moved by \`delta\`.
local function with_counters(fields, state, meter, delta)
  local function move(field) fields[field] = integer_text(math.max(tonumber(state[field] or 0) + delta, 0)) end
  move(used_field)
  if meter.budgeted then
    for _, spender in ipairs(spenders) do move(spender.spent) end
  end
  return fields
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
    "delta", entry.delta, "status", entry.status, "call", entry.call, "spenders", args.spenders,
    "until", args.heldUntil or "", "by", entry.by or "")
end
`;

/**
 * Checks the snapshot, the rate, the idempotency key and the budgets, adds to the counters and appends to the outbox,
 * in one atomic step. `DebitOutcome` in ../calls.ts describes the outcomes.
 */
export const DEBIT = `${PRELUDE}${STATE_HELPERS}${RATE_HELPERS}${CALL_HELPERS}
local now, amount = tonumber(args.now), tonumber(args.amount)
local state, meter, used = read_meter({ "fresh", "digest", "recall", "catalog", meter_field, used_field, args.rateField })

-- The outcome if this snapshot cannot decide the call.
local function find_snapshot_fault()
  if not (state.fresh and meter and used) or now >= tonumber(state.fresh) then return "stale" end
  if meter.period_end ~= "-1" and now >= tonumber(meter.period_end) then return "stale" end
  if args.mustMatch and state.digest ~= args.knownDigest then return "snapshot_changed" end
  if args.pricedAt and state.catalog ~= args.pricedAt then return state.catalog and "snapshot_changed" or "stale" end
end

-- The reply if the meter or a budget lacks room.
local function find_refusal()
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
  if amount <= room then return nil end
  refusal.room = integer_text(room)
  return refusal
end

local snapshot_fault = find_snapshot_fault()
local rate = not snapshot_fault and read_rate(state)
local too_fast = rate and not rate.allowed
local refusal = not snapshot_fault and find_refusal()
local ledger_may_know_more = state.recall and now < tonumber(state.recall)
local must_ask_ledger = ledger_may_know_more and args.mayAskLedger

local function reply(fields)
  fields.used = fields.used or used or "0"
  -- The snapshot is sent only to a caller that has another one, or none.
  if fields.outcome ~= "stale" and state.digest and state.digest ~= args.knownDigest then
    fields.digest, fields.json = state.digest, redis.call("HGET", state_key, "json")
  end
  -- A hold goes to the ledger at once, with whatever waits before it.
  if fields.periodStart and args.heldUntil then
    fields.outbox = redis.call("XRANGE", outbox_key, "-", "+", "COUNT", args.outboxCount)
  end
  return with_rate(fields, rate)
end

local function store_call(...)
  local expires_at, used_after = integer_text(now + tonumber(args.ttlMs)), integer_text(tonumber(used) + amount)
  local text = table.concat({ args.id, expires_at, args.capability, args.request, meter.period_start, used_after, args.call }, " ")
  return redis.call("SET", call_key, text, "PX", args.ttlMs, ...)
end

local function debit()
  append_to_outbox({ status = "used", delta = args.amount, period_start = meter.period_start, call = args.call })
  local fields = with_counters(count_request(rate), state, meter, amount)
  -- When the hold ends, a stale snapshot makes the next check recount.
  if args.heldUntil and tonumber(args.heldUntil) < tonumber(state.fresh) then fields.fresh = args.heldUntil end
  write_state(fields)
  return reply({ outcome = "debited", periodStart = meter.period_start, used = fields[used_field] })
end

-- Most calls are allowed and new. NX tells that this one is new, which saves reading its key.
if not (snapshot_fault or must_ask_ledger or too_fast or refusal) and store_call("NX") then return debit() end

-- Without its hash, Redis has none of the org's keys.
local earlier = state.digest and read_earlier_call()

-- The client has sent this very call again, because the reply to it was lost.
if earlier and earlier.id == args.id then
  return reply({ outcome = "debited", periodStart = earlier.period_start, used = earlier.used })
end

if snapshot_fault then return reply({ outcome = snapshot_fault }) end
if too_fast then return reply({ outcome = "rate_limited" }) end
if must_ask_ledger then return reply({ outcome = "ask_ledger" }) end

if earlier and now < earlier.expires_at and not string.find(args.voidedIds or "", earlier.id, 1, true) then
  if earlier.capability ~= args.capability or earlier.request ~= args.request then return reply({ outcome = "conflict" }) end
  -- If the earlier call was voided, its units may since have gone to other calls. Only the ledger can tell.
  if args.voidedIds == "unknown" then return reply({ outcome = "ask_ledger" }) end
  -- This retry is told yes, so the earlier call must count even if it was voided when its reply was lost.
  -- If this reply is lost too, the retry is voided, and the ledger then ignores the confirmation.
  append_to_outbox({ status = "confirmed", by = args.id, delta = "0", period_start = earlier.period_start, call = earlier.call })
  -- If it was voided, the counter may be without it. A stale snapshot makes the next check recount.
  if ledger_may_know_more then write_state({ fresh = "0" }) end
  return reply({ outcome = "replayed", periodStart = earlier.period_start, used = earlier.used, earlierCall = earlier.call })
end

if refusal then
  write_state(count_request(rate))
  return reply(refusal)
end

-- The key held a call that has expired or was voided.
store_call()
return debit()
`;

/** Undoes a debit. It is safe to repeat, and leaves a newer period's counter alone. */
export const CREDIT = `${PRELUDE}${STATE_HELPERS}${CALL_HELPERS}
local state, meter, used = read_meter({ meter_field, used_field })
local earlier = read_earlier_call()

if earlier and earlier.id == args.id then
  redis.call("DEL", call_key)
  append_to_outbox({ status = "refunded", delta = "-" .. args.amount, period_start = args.periodStart, call = args.call })
  if meter and used and meter.period_start == args.periodStart then
    write_state(with_counters({}, state, meter, -tonumber(args.amount)))
  elseif meter then
    -- A refund to an earlier period can add to rollover or a pack. A stale snapshot makes the next check see that.
    write_state({ fresh = "0" })
  end
else
  -- Only the ledger knows whether this call still counts. A stale snapshot makes the next check recount from there.
  append_to_outbox({ status = "refunded", delta = "0", period_start = args.periodStart, call = args.call })
  if meter then write_state({ fresh = "0" }) end
end
return "OK"
`;
