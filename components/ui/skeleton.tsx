/** A card-sized placeholder, for the `fallback` of a `Suspense`. */
export function Skeleton() {
  return (
    <div role="status" aria-label="Loading" className="h-72 rounded-xl bg-muted motion-safe:animate-pulse" />
  );
}
