// Redis has no objects. A hash, a stream's entry and our scripts' arguments are all `name, value, name, value…`.

/** Leaves out a field that is undefined or false, so a script sees nil. */
export function toPairs(fields: Record<string, string | number | boolean | undefined>) {
  const list: string[] = [];
  for (const name in fields) {
    const value = fields[name];
    if (value !== undefined && value !== false) list.push(name, String(value));
  }
  return list;
}

export function fromPairs(list: string[]) {
  const fields: Record<string, string | undefined> = {};
  for (let i = 0; i < list.length; i += 2) fields[String(list[i])] = list[i + 1];
  return fields;
}
