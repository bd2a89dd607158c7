// Pieces that several scripts start with. keys.ts describes what the keys hold.

/**
 * Starts every script. `call_key` is given only to those that debit and credit. Arguments arrive as
 * `name, value, name, value…` and are read from `args`, as strings.
 */
export const PRELUDE = `
local state_key, outbox_key, call_key = KEYS[1], KEYS[2], KEYS[3]

local function from_pairs(list)
  local fields = {}
  for i = 1, #list, 2 do fields[list[i]] = list[i + 1] end
  return fields
end

local args = from_pairs(ARGV)
`;

/** For the scripts that read or write the org's hash. */
export const STATE_HELPERS = `
-- Leaves out a field that is false, which is how Redis gives Lua a missing value.
local function to_pairs(fields)
  local list = {}
  for name, value in pairs(fields) do
    if value then
      list[#list + 1] = name
      list[#list + 1] = value
    end
  end
  return list
end

local function read_state(names)
  local values, fields = redis.call("HMGET", state_key, unpack(names)), {}
  for i, name in ipairs(names) do fields[name] = values[i] end
  return fields
end

local function write_state(fields)
  local list = to_pairs(fields)
  -- Lua cannot unpack more than about 8,000 values at once.
  for first = 1, #list, 2000 do
    redis.call("HSET", state_key, unpack(list, first, math.min(first + 1999, #list)))
  end
end

local function parse_meter(text)
  if not text then return nil end
  local period_start, period_end, ceiling, flag = string.match(text, "(%S+) (%S+) (%S+) ?(%S*)")
  return { period_start = period_start, period_end = period_end, ceiling = ceiling, budgeted = flag == "budgeted" }
end

-- Lua would print a large number as 1e+15.
local function integer_text(number) return string.format("%.0f", number) end
`;

/** For the ids of a stream's entries, which are "<milliseconds>-<sequence>". */
export const STREAM_ID_HELPERS = `
local function is_after(id, other)
  local ms, seq = string.match(id, "(%d+)-(%d+)")
  local other_ms, other_seq = string.match(other, "(%d+)-(%d+)")
  if ms ~= other_ms then return tonumber(ms) > tonumber(other_ms) end
  return tonumber(seq) > tonumber(other_seq)
end

local function next_id(id)
  local ms, seq = string.match(id, "(%d+)-(%d+)")
  return ms .. "-" .. string.format("%.0f", tonumber(seq) + 1)
end
`;
