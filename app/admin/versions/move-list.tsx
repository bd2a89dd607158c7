import Link from "next/link";
import { Card, CardHeader } from "@/components/ui/card";
import { LocalTime } from "@/components/ui/local-time";
import { Pages, pageNumber, type Query } from "@/components/ui/pager";
import { listMoves } from "@/lib/operator/moves";
import { TIMING } from "./wording";

export async function MoveList({ query }: { query: Query }) {
  const { items, more } = await listMoves(pageNumber(query, "moves"));
  if (items.length === 0) return null;
  return (
    <Card>
      <CardHeader title="Moves" />
      <ul className="mt-2 divide-y text-sm">
        {items.map(({ id, from, to, timing, started_at, called_off_at }) => (
          <li key={id} className="flex flex-wrap justify-between gap-x-4 px-5 py-3">
            <Link href={`/admin/versions/moves/${id}`} className="font-medium text-accent hover:underline">
              {from?.name} v{from?.number} to v{to?.number}
            </Link>
            <span className="text-subtle">
              {TIMING[timing].label} · started <LocalTime at={started_at} timeZone="UTC" to="minute" /> UTC
              {called_off_at && " · called off"}
            </span>
          </li>
        ))}
      </ul>
      <Pages query={query} name="moves" more={more} />
    </Card>
  );
}
