import { FolderOpen } from "lucide-react";
import type { Extension } from "@/components/shell/extensions";
import { Overview } from "./components/overview";
import { Showcase } from "./components/showcase";

export default {
  links: [{ href: "/projects", label: "Projects", icon: <FolderOpen /> }],
  Overview,
  Showcase,
} satisfies Extension;
