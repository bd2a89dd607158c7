import { FolderOpen } from "lucide-react";
import type { Extension } from "@/components/shell/extensions";
import { DashboardCard } from "./components/dashboard-card";
import { Showcase } from "./components/showcase";

export default {
  links: [{ href: "/projects", label: "Projects", icon: <FolderOpen /> }],
  Overview: DashboardCard,
  Showcase,
} satisfies Extension;
