/* An intrusive circular list. A zeroed or removed node counts as unlinked; heads need list_init. */
#pragma once

#include "base/macro.h"

struct list {
	struct list *previous, *next;
};

static inline void list_init(struct list *head)
{
	head->previous = head->next = head;
}

static inline bool list_empty(const struct list *head)
{
	return head->next == head;
}

static inline bool list_linked(const struct list *node)
{
	return node->next != NULL;
}

static inline void list_insert_after(struct list *position, struct list *node)
{
	node->previous = position;
	node->next = position->next;
	node->next->previous = node;
	position->next = node;
}

static inline void list_append(struct list *head, struct list *node)
{
	list_insert_after(head->previous, node);
}

static inline void list_remove(struct list *node)
{
	if (!list_linked(node))
		return;
	node->previous->next = node->next;
	node->next->previous = node->previous;
	node->previous = node->next = NULL;
}

#define list_first(head, type, member) \
	(list_empty(head) ? NULL : container_of((head)->next, type, member))

#define list_entry_(node, item, member) container_of(node, __typeof__(*(item)), member)

#define list_for_each(item, head, member)                                                \
	for (struct list *item##_node = (head)->next;                                    \
	     item##_node != (head) && ((item) = list_entry_(item##_node, item, member)); \
	     item##_node = item##_node->next)

/* The body may remove and free the current item, but no other. */
#define list_for_each_safe(item, head, member)                                           \
	for (struct list *item##_node = (head)->next, *item##_next = item##_node->next;  \
	     item##_node != (head) && ((item) = list_entry_(item##_node, item, member)); \
	     item##_node = item##_next, item##_next = item##_node->next)
