from concurrent.futures import wait

from aixilab.cluster.task_queue import Claim, Task, TaskQueue
from aixilab.foundation.threads import in_background


def queue_of(workers, tasks):
    queue = TaskQueue()
    for worker in range(workers):
        queue.join(worker)
    for _ in range(tasks):
        queue.put(Task(b"", b""))
    return queue


def test_need_counts_tasks_that_wait_or_run_and_a_team_between_its_rounds():
    queue = queue_of(workers=1, tasks=3)
    queue.get(0), queue.get(0)
    assert [queue.take_need(), queue.take_need()] == [3, 2]
    queue.hold(claim := Claim(8))
    assert queue.take_need() == 8
    queue.release(claim)
    assert queue.take_need() == 2


def test_only_a_worker_with_no_work_and_no_state_is_dismissed():
    queue = queue_of(workers=4, tasks=1)
    queue.get(0)
    queue.put(Task(b"", b"", home=1))
    queue.hold(Claim(1, homes=[2]))
    assert [queue.dismiss(worker) for worker in range(4)] == [False, False, False, True]
    assert (queue.workers, queue.get(3)) == ([0, 1, 2], None)


def test_a_task_of_two_cores_waits_for_a_machine_with_two_and_keeps_the_other_idle():
    queue, wide, narrow = TaskQueue(), Task(b"", b"", cores=2), Task(b"", b"")
    for worker, machine in enumerate("abb"):
        queue.join(worker, machine)
    queue.put(wide)
    on_the_small_one = in_background(lambda: queue.get(0))
    assert not wait([on_the_small_one], timeout=0.05).done
    assert queue.get(1) is wide
    beside_it = in_background(lambda: queue.get(2))
    queue.put(narrow)
    assert on_the_small_one.result(timeout=30) is narrow
    queue.put(Task(b"", b""))
    assert not wait([beside_it], timeout=0.05).done and not queue.dismiss(2)
    queue.close()
