import { hmacIdentifier } from "@/lib/auth/throttle";
import { onRedis } from "@/lib/clients/redis";
import { HOME, nextPath } from "@/lib/http/next-path";
import { ignoreOutage } from "@/lib/runtime/outage";

// Where someone was heading, such as an invitation, when they asked for a link by mail. It is kept on the server
// because the mail may be opened on another device. If Redis loses it, they arrive at the dashboard.

/** A link lasts an hour. This is longer, for someone who finds theirs expired and asks for another. */
const SECONDS = 86_400;

const keyOf = (email = "") => `tg:next:${hmacIdentifier(email)}`;

export async function saveNextForLink(email: string, next: string) {
  if (next === HOME) return;
  await ignoreOutage(
    "Redis",
    onRedis((redis) => redis.set(keyOf(email), next, { ex: SECONDS })),
  );
}

/** Returns the saved path and deletes it. Without one, returns the dashboard. */
export async function takeNextForLink({ email }: { email?: string }) {
  const taken = onRedis((redis) => redis.getdel(keyOf(email)));
  return nextPath(await ignoreOutage("Redis", taken));
}
