import type { ReactNode } from "react";
import { AppShell } from "@/components/shell/app-shell";
import { requireMember } from "@/lib/entitlements";

// A layout does not re-render when a visitor navigates, so each page calls requireMember too.
export default async function AppLayout({ children }: { children: ReactNode }) {
  return <AppShell member={await requireMember()}>{children}</AppShell>;
}
