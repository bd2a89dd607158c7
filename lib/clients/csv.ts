/** @deprecated Import it from "@/lib/http/csv". */
export { csvDownload } from "@/lib/http/csv";
