"""Clearing what Gradio keeps of an API caller's session, such as answers that nobody fetched.

Gradio drops them only when it reaches its session limit, and has no public way to do so sooner.
"""

import gradio as gr


class SessionSweeper:
    def __init__(self, page: gr.Blocks) -> None:
        self._page = page
        self._idle: dict[str, object] = {}

    def sweep(self) -> None:
        """Drop the sessions that have no running event, and were not used since the last sweep."""
        queue, states = self._page._queue, self._page.state_holder
        stores = (
            queue.pending_messages_per_session,
            queue.pending_event_ids_session,
            states.session_data,
            states.time_last_used,
        )
        busy = {event.session_hash for event in list(queue.event_ids_to_events.values())}
        idle = {session for store in stores for session in list(store)} - busy
        used: dict[str, object] = {session: states.time_last_used.get(session) for session in idle}
        with states.lock:
            for session, _ in used.items() & self._idle.items():
                for store in stores:
                    store.pop(session, None)
        self._idle = used
