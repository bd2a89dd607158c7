import { z } from "zod";
import type { Seed } from "@/lib/features";

const NAMES = ["page.viewed", "page.viewed", "user.signed_up", "page.viewed", "order.placed"];

export default (async (call) => {
  const { id } = z.object({ id: z.string() }).parse(await call("/projects", { name: "Website" }));
  const events = NAMES.map((name, index) => ({ name, data: { visitor: `visitor-${(index % 3) + 1}` } }));
  await call(`/projects/${id}/events`, { events });
}) satisfies Seed;
