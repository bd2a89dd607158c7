// Redis has no objects. A hash, a stream's entry and our scripts' arguments are all `name, value, name, value…`.

export const toPairs = (fields: Record<string, string | number>) => Object.entries(fields).flat();

export function fromPairs(list: string[]) {
  const fields: Record<string, string | undefined> = {};
  for (let i = 0; i < list.length; i += 2) fields[String(list[i])] = list[i + 1];
  return fields;
}
