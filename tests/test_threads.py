from concurrent.futures import ThreadPoolExecutor

from threadpoolctl import threadpool_info

from xlmort.threads import one_blas_thread


def blas_threads():
    return {each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"}


def threads_inside():
    with one_blas_thread():
        return blas_threads()


def test_the_limit_holds_in_each_python_thread_in_turn_and_is_then_lifted():
    threads_inside()  # loads every BLAS
    before = blas_threads()
    with ThreadPoolExecutor(1) as other:
        assert [threads_inside(), other.submit(threads_inside).result()] == [{1}, {1}]
    assert blas_threads() == before
