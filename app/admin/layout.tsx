import type { ReactNode } from "react";
import { SignedInAs } from "@/components/forms/signed-in-as";
import { Frame } from "@/components/shell/frame";
import { Navigation } from "@/components/shell/navigation";
import { Sidebar } from "@/components/shell/sidebar";
import { SignOut } from "@/components/shell/sign-out";
import { Badge } from "@/components/ui/badge";
import { requireOperator } from "@/lib/entitlements";
import { SECTIONS } from "./sections";

// A client can request a page without its layout, so each page calls requireOperator too.
export default async function ConsoleLayout({ children }: { children: ReactNode }) {
  const { id, email } = await requireOperator();
  const sidebar = (
    <Sidebar
      bell={
        <span className="mr-auto ml-2 flex">
          <Badge>Console</Badge>
        </span>
      }
    >
      <Navigation sections={SECTIONS} />
      <SignOut email={email} />
    </Sidebar>
  );
  return (
    <SignedInAs userId={id}>
      <Frame sidebar={sidebar}>{children}</Frame>
    </SignedInAs>
  );
}
