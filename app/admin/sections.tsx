import {
  Bell,
  ChartLine,
  Flag,
  FlaskConical,
  Gift,
  Layers,
  MessageSquareText,
  OctagonX,
  Scale,
  ShieldAlert,
  Tags,
  Users,
} from "lucide-react";
import type { Sections } from "@/components/shell/navigation";

export const SECTIONS: Sections = {
  Overview: [
    { href: "/admin/dashboard", label: "Dashboard", icon: <ChartLine /> },
    { href: "/admin/alerts", label: "Alerts", icon: <Bell /> },
  ],
  Support: [
    { href: "/admin/customers", label: "Customers", icon: <Users /> },
    { href: "/admin/refusals", label: "Refusals", icon: <OctagonX /> },
    { href: "/admin/cancellations", label: "Cancellations", icon: <MessageSquareText /> },
    { href: "/admin/overrides", label: "Overrides", icon: <Gift /> },
    { href: "/admin/abuse", label: "Abuse", icon: <ShieldAlert /> },
  ],
  Pricing: [
    { href: "/admin/catalog", label: "Catalog", icon: <Tags /> },
    { href: "/admin/versions", label: "Subscribers", icon: <Layers /> },
    { href: "/admin/margins", label: "Margins", icon: <Scale /> },
    { href: "/admin/flags", label: "Flags", icon: <Flag /> },
    { href: "/admin/experiments", label: "Experiments", icon: <FlaskConical /> },
  ],
};
