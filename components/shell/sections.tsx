import {
  CreditCard,
  Gauge,
  KeyRound,
  LayoutDashboard,
  ScrollText,
  Settings,
  Users,
  Wrench,
} from "lucide-react";
import { settings } from "@/lib/runtime/settings";
import { extensions } from "./extensions";
import type { Sections } from "./navigation";

/** The sidebar's links. */
export function sectionsFor({ personal, auditLog }: { personal?: boolean; auditLog: boolean }): Sections {
  return {
    General: [
      { href: "/dashboard", label: "Dashboard", icon: <LayoutDashboard /> },
      ...extensions.flatMap(({ links = [] }) => links),
      ...(settings().api ? [{ href: "/api-keys", label: "API keys", icon: <KeyRound /> }] : []),
    ],
    [personal ? "Account" : "Organization"]: [
      ...(personal ? [] : [{ href: "/team", label: "Team", icon: <Users /> }]),
      { href: "/usage", label: "Usage", icon: <Gauge /> },
      { href: "/billing", label: "Billing", icon: <CreditCard /> },
      ...(auditLog ? [{ href: "/audit-log", label: "Audit log", icon: <ScrollText /> }] : []),
      { href: "/settings", label: "Settings", icon: <Settings /> },
    ],
  };
}

export const TO_CONSOLE: Sections = { Operator: [{ href: "/admin", label: "Console", icon: <Wrench /> }] };
