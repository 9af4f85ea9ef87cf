/**
 * Applies a batch of requests, once. A sender has one batch under way at a time, and numbers them, so one receipt
 * with the last number and its answers is enough to tell a repeat, and to answer it as before.
 *
 * KEYS: the receipt, then the entries. ARGV: the batch's number, the receipt's life, and a JSON array with six values
 * a request: the entry's place in KEYS, the operation, the initial text, the life or '', and two operands.
 * It reads all before it writes, since Redis undoes nothing when a script fails.
 */
export const APPLY = `
local receipt = redis.call('HMGET', KEYS[1], 'batch', 'answers')
if receipt[1] and tonumber(receipt[1]) >= tonumber(ARGV[1]) then return receipt[2] end

-- Lua's numbers are doubles, so a 64-bit integer is held as two unsigned halves.
local HALF = 4294967296
local function negated(high, low)
  return (-high - (low > 0 and 1 or 0)) % HALF, -low % HALF
end
local function halves(text)
  local high, low = 0, 0
  for digit in string.gmatch(text, '%d') do
    low = low * 10 + digit
    high, low = high * 10 + math.floor(low / HALF), low % HALF
  end
  if string.sub(text, 1, 1) == '-' then return negated(high, low) end
  return high, low
end
local function decimal(high, low)
  local text, sign = '', high >= HALF / 2 and '-' or ''
  if sign == '-' then high, low = negated(high, low) end
  repeat
    low = high % 10 * HALF + low
    text, high, low = (low % 10) .. text, math.floor(high / 10), math.floor(low / 10)
  until high == 0 and low == 0
  return sign .. text
end
local function sum(a, b, bits)
  if bits == 32 then return string.format('%.0f', (a + b + HALF / 2) % HALF - HALF / 2) end
  if #a < 16 and #b < 16 then return string.format('%.0f', a + b) end
  local aHigh, aLow = halves(a)
  local bHigh, bLow = halves(b)
  return decimal((aHigh + bHigh + math.floor((aLow + bLow) / HALF)) % HALF, (aLow + bLow) % HALF)
end

local entries = {}
for place = 2, #KEYS do
  local found = redis.call('HMGET', KEYS[place], 'value', 'ttl')
  entries[place] = { value = found[1], ttl = found[2], storedValue = found[1], storedTtl = found[2] }
end

local requests, answers, isRead = cjson.decode(ARGV[3]), {}, true
for at = 1, #requests, 6 do
  local entry, op, ttl, a, b = entries[requests[at]], requests[at + 1], requests[at + 3], requests[at + 4], requests[at + 5]
  local text = entry.value or requests[at + 2]
  answers[#answers + 1] = text
  isRead = isRead and op == 'get'
  if ttl ~= '' then entry.ttl = ttl end
  if op == 'add' then entry.value = sum(text, a, b)
  elseif op == 'set' or (op == 'swap' and text == b) then entry.value = a
  elseif op == 'destroy' then entry.value, entry.ttl = false, false
  else entry.value = text end
end

answers = cjson.encode(answers)
-- A full Redis refuses a script's first write if that takes memory, and none after. A sender puts its destroys in
-- batches of their own, so this lets nothing else through.
if requests[2] == 'destroy' then redis.call('DEL', KEYS[1]) end
if not isRead then
  redis.call('HSET', KEYS[1], 'batch', ARGV[1], 'answers', answers)
  redis.call('PEXPIRE', KEYS[1], ARGV[2])
end
for place = 2, #KEYS do
  local key, entry = KEYS[place], entries[place]
  if entry.storedValue and (not entry.value or (entry.storedTtl and not entry.ttl)) then
    redis.call('DEL', key)
    entry.storedValue, entry.storedTtl = false, false
  end
  if entry.value ~= entry.storedValue then redis.call('HSET', key, 'value', entry.value) end
  if entry.ttl ~= entry.storedTtl then redis.call('HSET', key, 'ttl', entry.ttl) end
  if entry.ttl then redis.call('PEXPIRE', key, entry.ttl) end
end
return answers`;
