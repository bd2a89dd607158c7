import { db, rows } from "@/lib/clients/supabase";

const personIn = (actor: string) =>
  /^(?:operator|user):([0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12})$/.exec(actor)?.[1];

/**
 * Returns a function that maps each of these actors, such as "user:<id>", to its email address. An actor with no
 * account maps to itself.
 */
export async function actorNames(actors: string[]) {
  const people = [...new Set(actors.flatMap((actor) => personIn(actor) ?? []))];
  const addresses = people.length > 0 ? await rows(db().rpc("addresses_of", { people })) : [];
  return (actor: string) => addresses.find(({ user_id }) => user_id === personIn(actor))?.email ?? actor;
}
