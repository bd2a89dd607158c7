-- A project can hold more events than one statement can delete, so its events are purged instead of cascading.

do $migration$ begin

-- There is nothing to do if you have removed Logbook.
if not exists (select from pg_constraint where conname = 'events_org_id_project_id_fkey') then
  return;
end if;

alter table public.events
  drop constraint events_org_id_project_id_fkey,
  -- The rows that are there met the old constraint, so they are not read again.
  add foreign key (org_id) references public.orgs on delete cascade not valid;

create function private.purge_project_events() returns trigger
language plpgsql security definer set search_path = '' as $$
begin
  perform private.purge('public.events', 'project_id', old.id);
  return null;
end $$;
create trigger purge_events after delete on public.projects
for each row execute function private.purge_project_events();

-- A new project with that id would lose its events to the same purge.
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

-- The other half of a foreign key: an event needs its project, which cannot be deleted until the event is committed.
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

-- The rule of the app's forms, for a member who writes to Supabase directly. Names that are there already stay.
alter table public.projects add constraint name_is_one_line check (name ~ '\S' and name !~ '[\n\r]') not valid;

end $migration$;
