import type { PublicRoute } from "@/lib/features";

/** What every `features/<name>/public-routes.ts` lists. */
export const publicRoutes = Object.values(
  import.meta.glob<PublicRoute[]>("../../features/*/public-routes.ts", { eager: true, import: "default" }),
).flat();

/** Whether a feature lists this page, or this method or action of the file, as public. */
export const isListedPublic = (file: string, name?: string) =>
  publicRoutes.some((listed) => listed.file === file && (!name || listed.exports?.includes(name)));
