/* The parts under the collective call. */
#include "tests/ranks/crowd.h"

#include "core/random.h"
#include "pipeline/sorter.h"
#include "ranks/team.h"

enum { LONG_MESSAGE = 2 * IW_LINK_BYTES + 77 };

static iw_bytes message_of(uint64_t seed, size_t size) {
    iw_bytes bytes = {0};
    for (size_t i = 0; i < size; i++) iw_bytes_put(&bytes, (uint8_t)(i ? iw_hash(seed + i / 64) + i : seed));
    return bytes;
}

/* Its first byte is its seed. */
static iw_status check_message(iw_span message, size_t size, iw_error *err) {
    iw_bytes right = message_of(message.data[0], size);
    const bool same = message.size == size && memcmp(message.data, right.data, size) == 0;
    iw_bytes_free(&right);
    return same ? IW_OK : iw_fail(err, IW_ERR_INTERNAL, "a message has changed");
}

static iw_status receive_long(void *sum, iw_span message, iw_error *err) {
    *(int *)sum += message.data[0];
    return check_message(message, LONG_MESSAGE, err);
}

static iw_status answer_long(void *context, const int64_t question[2], iw_bytes *reply, iw_error *err) {
    (void)context, (void)err;
    *reply = message_of((uint64_t)question[1], LONG_MESSAGE);
    return IW_OK;
}

/* Rank 0's bytes go to all, and each of the others posts what it has asked for. */
static void *talk(void *context) {
    iw_team *team = context;
    const iw_ranks *ranks = &team->ranks;
    iw_error *err = &team->cause;
    iw_bytes bytes = message_of(7, ranks->rank == 0 ? LONG_MESSAGE : 1);
    iw_status status = ranks->broadcast(team, &bytes, err);
    if (status == IW_OK) status = check_message(iw_bytes_span(&bytes), LONG_MESSAGE, err);
    int sum = 0;
    iw_round round = {0, receive_long, &sum, .answer = answer_long};
    ranks->open_round(team, &round);
    bytes.size = 0;
    if (status == IW_OK && ranks->rank > 0)
        status = ranks->ask(team, (int64_t[]){0, ranks->rank}, &bytes, err);
    if (status == IW_OK && ranks->rank > 0)
        status = round.post.write(round.post.context, iw_bytes_span(&bytes), err);
    status = ranks->close_round(team, &round, status, err);
    if (ranks->rank == 0 && sum != 1 + 2 + 3) status = iw_fail(err, IW_ERR_INTERNAL, "a message is lost");
    team->failure = ranks->agree(team, status, err);
    iw_link_dismiss(&team->link);
    iw_bytes_free(&bytes);
    return NULL;
}

static iw_status talk_at_length(iw_encoder *encoder, const iw_channel *channel, const char *path,
                                iw_error *err) {
    (void)encoder, (void)path;
    iw_team team;
    pthread_t thread;
    if (iw_team_open(&team, channel, err) != IW_OK) return IW_ERR_MEMORY;
    team.link.served = true;
    if (pthread_create(&thread, NULL, talk, &team) != 0) return IW_ERR_MEMORY;
    iw_link_serve(&team.link);
    pthread_join(thread, NULL);
    iw_team_close(&team);
    *err = team.cause;
    return team.failure;
}

START_TEST(long_messages_go_in_parts) {
    crowd *all = crowd_of(4, "");
    ck_assert_msg(act_together(all, talk_at_length, NULL) == IW_OK, "%s", all->err.message);
    crowd_free(all);
}
END_TEST

static int lower_half_is_0(void *context, const iw_brick *brick) {
    (void)context;
    return brick->index >= 4;
}

static void expect_hand(iw_dealer *dealer, int rank, const char *wanted) {
    int64_t items[IW_MOST_DEALT];
    char hand[IW_MOST_DEALT + 1] = "";
    for (size_t i = iw_dealer_deal(dealer, rank, items); i-- > 0;) hand[i] = (char)('0' + items[i]);
    ck_assert_str_eq(hand, wanted);
}

START_TEST(idle_ranks_take_the_heaviest_bricks_and_no_empty_one) {
    const iw_grid grid = {{9, 9, 9}, .brick_cells = 4};
    iw_dealer dealer = {3, .holder_of = lower_half_is_0};
    iw_round round = {8, .grid = &grid, .weighs = true};
    ck_assert(iw_dealer_begin(&dealer, &round));
    expect_hand(&dealer, 2, "");
    expect_hand(&dealer, 1, "4567");
    expect_hand(&dealer, 1, "");
    expect_hand(&dealer, 0, "0123");
    for (int64_t brick = 1; brick < 4; brick++) iw_dealer_weigh(&dealer, brick, (uint64_t)brick * 10);
    round.weighs = false;
    ck_assert(iw_dealer_begin(&dealer, &round));
    expect_hand(&dealer, 2, "3");
    expect_hand(&dealer, 0, "2");
    expect_hand(&dealer, 1, "1");
    expect_hand(&dealer, 0, "");
    ck_assert(iw_dealer_begin(&dealer, &round));
    expect_hand(&dealer, 1, "4567");
    expect_hand(&dealer, 1, "1");
    expect_hand(&dealer, 2, "3");
    expect_hand(&dealer, 2, "2");
    expect_hand(&dealer, 2, "");
    expect_hand(&dealer, 0, "0");
    iw_dealer_free(&dealer);
}
END_TEST

enum { SORTED = 40, SORTED_BYTES = 100000 };

static iw_status take_next(void *next, const iw_bytes *message, iw_error *err) {
    ck_assert_int_eq(message->data[0], (*(int *)next)++);
    return check_message(iw_bytes_span(message), SORTED_BYTES, err);
}

START_TEST(results_that_come_early_wait_on_disk) {
    int next = 0;
    iw_sorter sorter = {SORTED, take_next, &next, .spool.beside = "a.isw"};
    for (int64_t k = 1; k <= SORTED; k++) {
        iw_bytes message = message_of((uint64_t)(k * 7 % SORTED), SORTED_BYTES);
        expect_ok(iw_sorter_add(&sorter, k * 7 % SORTED, iw_bytes_span(&message), &err));
        ck_assert_uint_lt(sorter.held + sorter.spool.recent.size, SORTED * SORTED_BYTES * 2 / 3);
        iw_bytes_free(&message);
    }
    ck_assert_int_eq(next, SORTED);
    iw_sorter_free(&sorter);
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_test(tests, long_messages_go_in_parts);
    tcase_add_test(tests, idle_ranks_take_the_heaviest_bricks_and_no_empty_one);
    tcase_add_test(tests, results_that_come_early_wait_on_disk);
}
