-- A project can hold more events than one statement can delete, so its events are purged instead of cascading.

do $migration$ begin

-- There is nothing to do if you have removed Logbook.
if not exists (select from pg_constraint where conname = 'events_org_id_project_id_fkey') then
  return;
end if;

alter table public.events
  drop constraint events_org_id_project_id_fkey,
  -- `not valid` skips scanning the existing rows, which met the old constraint.
  add foreign key (org_id) references public.orgs on delete cascade not valid;

create function private.purge_project_events() returns trigger
language plpgsql security definer set search_path = '' as $$
begin
  perform private.purge('public.events', 'project_id', old.id);
  return null;
end $$;
create trigger purge_events after delete on public.projects
for each row execute function private.purge_project_events();

-- Refuses to reuse the id of a project whose events are still being purged: the purge would delete the new ones too.
create function private.refuse_purged_id() returns trigger
language plpgsql security definer set search_path = '' as $$
begin
  if exists (select from public.purges where key = new.id and target = 'public.events') then
    raise unique_violation using message = 'A project with this id is still being deleted.';
  end if;
  return null;
end $$;
create trigger refuse_purged_id after insert on public.projects
for each row execute function private.refuse_purged_id();

-- Does the dropped foreign key's check: an event's project must exist, and is locked until the event is committed.
create function private.require_project() returns trigger
language plpgsql security definer set search_path = '' as $$
declare
  wanted record;
begin
  for wanted in select distinct org_id, project_id from touched_rows loop
    perform from public.projects where (org_id, id) = (wanted.org_id, wanted.project_id) for key share;
    if not found then
      raise foreign_key_violation using message = 'There is no such project.';
    end if;
  end loop;
  return null;
end $$;
perform private.on_write('public.events', operation, 'belongs_to_project', 'private.require_project()')
from unnest('{insert,update}'::text[]) operation;

create policy "Events that wait to be purged are hidden" on public.events as restrictive for select to authenticated
using (project_id in (select id from public.projects));

-- The same rule as the app's forms, for a member who writes to Supabase directly. Existing names are not checked.
alter table public.projects add constraint name_is_one_line check (name ~ '\S' and name !~ '[\n\r]') not valid;

end $migration$;
