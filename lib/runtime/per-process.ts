const slots = globalThis as Record<symbol, unknown>;

/** One value for the whole process. Next.js loads a module once for pages and again for route handlers. */
export function perProcess<T>(name: string, create: () => T): T {
  const slot = Symbol.for(`tollgate.${name}`);
  slots[slot] ??= create();
  return slots[slot] as T;
}
