import type { ComponentType } from "react";
import type { Member } from "@/lib/entitlements";
import type { Sections } from "./navigation";

/** What a feature adds to the shared pages. Deleting the feature's folder takes it all out again. */
export type Extension = {
  /** In the sidebar. */
  links?: Sections[string];
  /** On the dashboard. */
  Overview?: ComponentType<{ member: Member }>;
  /** On the landing page. */
  Showcase?: ComponentType;
};

/** The default export of each `features/<name>/extension.tsx` and `components/<name>/extension.tsx`. */
export const extensions = Object.entries(
  import.meta.glob<Extension>(["../../features/*/extension.tsx", "../*/extension.tsx"], {
    eager: true,
    import: "default",
  }),
).map(([key, extension]) => ({ key, ...extension }));
